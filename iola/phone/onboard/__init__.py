"""The driver that runs on the phone, in Pyodide. Like the core, it has only the standard library.

Times are on the walk's clock, except that `page_s` is on the clock of the page's events.
"""
