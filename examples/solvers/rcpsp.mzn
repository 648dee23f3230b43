% rcpsp verify --format dzn -- minizinc --solver gecode rcpsp.mzn {instance}
include "cumulative.mzn";

int: n_res;
int: n_tasks;
array[1..n_res] of int: rc;
array[1..n_tasks] of int: d;
array[1..n_res, 1..n_tasks] of int: rr;
array[1..n_tasks] of set of int: suc;

array[1..n_tasks] of var 0..sum(d): start;
var 0..sum(d): makespan = max(task in 1..n_tasks)(start[task] + d[task]);

constraint forall(task in 1..n_tasks, next in suc[task])(start[task] + d[task] <= start[next]);
constraint forall(resource in 1..n_res)(
  let { array[int] of int: users = [task | task in 1..n_tasks where d[task] > 0 /\ rr[resource, task] > 0] } in
  length(users) = 0 \/ cumulative(
    [start[task] | task in users], [d[task] | task in users], [rr[resource, task] | task in users], rc[resource]
  )
);

solve :: int_search(start, smallest, indomain_split) minimize makespan;
output ["start = \(start);\nmakespan = \(makespan);\n"];
