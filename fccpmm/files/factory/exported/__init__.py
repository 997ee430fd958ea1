"""An exported table: which kind it is, which column means what, and what its cells say."""
