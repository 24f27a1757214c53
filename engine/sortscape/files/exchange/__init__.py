"""Models as other programs hold them: Excel workbooks, NumPy archives and MATLAB files.

Every reader and writer needs the axes of a family's fields, so each refuses a family that lacks
the ability `ListsParameters`.
"""
