"""Spreadsheets and data frames: sites, histories and matrices in, plans in and out."""
