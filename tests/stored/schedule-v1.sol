instance: house
status: optimal
makespan: 23
lower bound: 23
activity	start	finish
dig	0	3
drains	10	12
pour slab	3	5
frame	5	10
roof	10	13
windows	15	17
wiring	12	15
plumbing	13	17
plaster	17	20
garden	17	21
paint	20	22
hand over	22	23
