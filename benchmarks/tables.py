"""Markdown tables, ready for the docs."""


def print_table(title, rows):
    print(f"\n{title}\n")
    for cells in (rows[0].keys(), ["---"] * len(rows[0]), *(row.values() for row in rows)):
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)
