"""Tables in CSV and xlsx, as people save them.

Declare the columns (`kinds`), and `reading.read_table` gives typed rows, or an `InputError` with the place and cause:

    columns = [Day("day", "date"), Number("seconds", "run time", low=0, units=["s"])]
    for row in read_table(content, "times.csv", columns).rows:
        print(row.line, row["day"], row["seconds"])
"""
