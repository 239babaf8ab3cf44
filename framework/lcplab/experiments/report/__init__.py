"""`lcplab report`: from logged runs to a page, tables and figures. `build.py` has the outline."""
