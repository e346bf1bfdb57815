correq_layer(device
  SOURCES mediator.cpp mediator_text.cpp peeling.cpp plan_export.cpp pure_choices.cpp sampler.cpp
          shard_tapes.cpp
  USES correq_tape correq_verify)
