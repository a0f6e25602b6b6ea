"""Every setting, declared once. Its checks, flag, schema and reference entry come from that."""
