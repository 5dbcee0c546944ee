"""From an appraisal's result to what the user reads.

`leading_measure` chooses the figure that every output leads with. `document` then gathers the parts:

    answer_sentences    the opening sentences, which the terminal prints first
    tables              the main table, and the supporting ones
    further_measures    weights, public costs and outputs, for an appraisal that has them
    summary_table       the options side by side
    sensitivities, risk_tables, adjustments, charts
    summary_page        the first page of a report, with `summary_caveats` and `summary_basis`

`workbook` writes the same result with live formulas, from `workbook_inputs` through `workbook_steps` to
`workbook_returns` and `workbook_summary_table`.
"""
