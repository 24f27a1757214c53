"""The numbers that are reported of a solution: in studies, on the map, in tables and as moments."""
