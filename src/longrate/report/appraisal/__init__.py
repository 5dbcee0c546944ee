"""An appraisal as a reader meets it: the answer, its tables, its charts and its workbook."""
