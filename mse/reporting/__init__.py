"""The report, the terminal's summary and the exported files."""
