"""Checks of the proof sheet in headless Chromium, which `check_sheet.py` runs."""
