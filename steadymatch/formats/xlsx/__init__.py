"""Excel workbooks, in and out. Import these late: openpyxl is slow to load."""
