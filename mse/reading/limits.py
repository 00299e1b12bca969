"""The most that is read. Each limit is far above real use, and is enforced before the work."""

FILE_BYTES = 10_000_000
YAML_BYTES = 2_000_000
YAML_DEPTH = 40
YAML_VALUES = 200_000
"""With every alias written out."""
TABLE_CELLS = 500_000
WORKBOOK_BYTES = 50_000_000
"""Once it is unpacked."""
EXTENDS_DEPTH = 20
PROBLEMS = 100
"""Listed at once."""
