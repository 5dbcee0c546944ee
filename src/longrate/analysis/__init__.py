"""Appraisals, stepped tables, paths, betas and fits. Records in, records out."""
