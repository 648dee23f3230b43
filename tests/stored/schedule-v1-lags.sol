instance: slab
status: optimal
makespan: 29
activity	start	finish
forms A	0	5
forms B	5	9
pour A	9	11
pour B	11	14
float A	12	14
float B	15	17
strip	26	29
