"""`angdsl scan`: a script's result at each row of a table."""
