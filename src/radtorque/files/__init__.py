"""Reading and writing files: users' text, netCDF results, whole-or-nothing writes."""
