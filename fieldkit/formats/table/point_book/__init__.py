"""Level books as surveyors keep them on paper: most have a row for each point.

``reader`` finds the table, ``book`` reduces it from its readings, and ``contents`` gives the items.
Books with a row for each setup come here only for wires, intermediate sights, signs and titles.
"""
