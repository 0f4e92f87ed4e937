"""What controllers, field apps and processing services export: a module for each maker.

Each knows its maker's height, antenna, unit and quality conventions, and gives ``Shot``s, which
``shots.contents_of`` makes into positions. None of them ever gives control.
"""
