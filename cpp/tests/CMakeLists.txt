find_package(GTest REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *_test.cpp)
add_executable(core_tests ${sources})
target_include_directories(core_tests PRIVATE ../src)
target_link_libraries(core_tests PRIVATE wssus::core GTest::gtest_main)
add_test(NAME core_tests COMMAND core_tests)
