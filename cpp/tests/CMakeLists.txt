find_package(GTest REQUIRED)

add_executable(core_tests gabor_test.cpp link_test.cpp solver_test.cpp)
target_link_libraries(core_tests PRIVATE wssus::core GTest::gtest_main)
add_test(NAME core_tests COMMAND core_tests)
