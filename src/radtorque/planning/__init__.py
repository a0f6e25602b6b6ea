"""What is decided about a study before anything is computed: its cases, and their costs."""
