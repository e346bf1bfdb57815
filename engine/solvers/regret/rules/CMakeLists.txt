correq_layer(rules USES correq_base)
# Each NAME_rule.cpp defines `Rule NAME_rule()`, and is listed by being here.
file(GLOB rule_files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_rule.cpp)
list(TRANSFORM rule_files REPLACE "(.*)\\.cpp" "CORREQ_RULE(\\1)")
list(JOIN rule_files "\n" rule_lines)
file(CONFIGURE OUTPUT listed_rules.inc CONTENT "${rule_lines}\n")
target_include_directories(correq_rules PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
