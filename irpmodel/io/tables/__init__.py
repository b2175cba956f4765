"""Spreadsheets and data frames: sites, histories and matrices in, plans in and out.

Every file first becomes a `Table`, a header with its rows, in `sheets`:

    opening.py   bytes, then a grid of cells (grids.py, workbook.py), then the table
    layout.py    which row is the header; blocks.py joins the rows under later headers
    headers.py   which field a header names; units.py reads its unit and period
    cells.py     a cell as text or number; dates.py, clock.py and schedules.py read the rest

`assemble.instance_from_tables` then joins the tables into an instance, in this order:

    sites/       ids, positions, depots and figures; start at reader.py
    history/     reader.py makes records of any layout, row_kinds.py and repeats.py drop those
                 that are no sales, series.py adds them up by period, demand.py gives the yearly
                 figures; from_history.py runs these steps, with the week and products
    matrices/    distances and driving times; start at reader.py
    fleet/       vehicles, bans and opening hours; start at assemble.py

`plans` reads (plan_reader.py) and writes (writers.py) plans as tables.

A reader says what it understood with `Reading.note`, names a doubt with `Table.warn`, and refuses
a cell with `Table.refuse`, which names the file, the row, the column and the fix.
"""
