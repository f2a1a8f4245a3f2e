"""Tables as users keep them: CSV and workbooks, and the dates and numbers in their cells."""
