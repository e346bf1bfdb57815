correq_test(game SOURCES expand_test.cpp)
