// Every method, defined as `MethodEntry NAME_method()` in NAME_method.cpp. Of those that are equally due, the
// first has the turn. Checkpoints hold these names.
CORREQ_METHOD(program)
CORREQ_METHOD(regret)
CORREQ_METHOD(growing_table)
CORREQ_METHOD(interior_table)
CORREQ_METHOD(whole_table)
CORREQ_METHOD(learners)
CORREQ_METHOD(columns)
CORREQ_METHOD(blend)
CORREQ_METHOD(relaxation)
