"""From a record to a design basis: the rules, the tables and the page."""
