"""The data from which the page's script draws its table and each election."""
