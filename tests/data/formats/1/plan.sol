Route #1: 2
Route #2: 3 1
Cost 8904.76611487
