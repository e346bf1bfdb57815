correq_test(game SOURCES conditions_test.cpp expand_test.cpp labels_test.cpp)
