"""A filter's responses: what each panel shows, and how it is drawn."""
