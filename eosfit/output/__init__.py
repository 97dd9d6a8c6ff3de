"""Tables, plots, the report, result folders and exports."""
