correq_test(formats SOURCES reader_test.cpp writer_test.cpp USES correq_formats correq_test_corpus)
