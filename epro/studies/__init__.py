"""Studies, sites, staff and participants."""
