carillon_layer(engine PUBLIC carillon_dsp carillon_midi carillon_model carillon_rt)

# Highway includes it again for each target, which a batch cannot bear.
set_source_files_properties(voice/plan.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
