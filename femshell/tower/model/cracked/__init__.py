"""A tower as a layered shell that cracks, yields and crushes."""
