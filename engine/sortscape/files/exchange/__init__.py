"""Models as other programs hold them: Excel workbooks, NumPy archives and MATLAB files."""
