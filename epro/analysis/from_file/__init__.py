"""What `epro analyse` does: read a file of answers, measure it, and put the findings into words."""
