instance: fit-out
status: optimal
makespan: 12
lower bound: 12
activity	mode	start	finish
strip	2	0	2
wiring	1	2	8
plumbing	2	2	5
plaster	1	8	11
paint	2	11	12
