"""SAP2000's load patterns, functions, cases and combinations."""
