"""What surrounds every page: the sidebar, the notices, uploads and the status line."""
