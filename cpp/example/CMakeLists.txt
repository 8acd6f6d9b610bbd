cmake_minimum_required(VERSION 3.20...4.1)
project(wssus_example LANGUAGES CXX)

find_package(wssus REQUIRED)
add_executable(design_pulses design_pulses.cpp)
target_link_libraries(design_pulses PRIVATE wssus::core)
