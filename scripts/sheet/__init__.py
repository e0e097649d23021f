"""Checks of the proof sheet in a headless browser, which `check_sheet.py` runs."""
