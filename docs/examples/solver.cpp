// A small exact solver that speaks the `tdtsp conform` protocol.
//
//     c++ -std=c++17 -O2 -o solver docs/examples/solver.cpp && tdtsp conform -- ./solver
//
// It scans just the JSON that `conform` sends. Use a JSON library for anything more.
#include <algorithm>
#include <cctype>
#include <iostream>
#include <map>
#include <string>
#include <vector>

constexpr long NONE = -1;

int main() {
    std::map<std::string, long> value{{"source", 0}, {"horizon", NONE}};
    std::map<std::pair<long, long>, std::vector<long>> times;
    std::string key;
    for (char c; std::cin >> c;) {
        long number = NONE;
        if (c == '"') {
            std::getline(std::cin, key, '"');
            continue;
        }
        if (std::isdigit(c)) std::cin.unget() >> number;
        else if (c != 'n') continue;  // "null" closes an arc
        if (key == "times") times[{value["from"], value["to"]}].push_back(number);
        else value[key] = number;
    }

    std::vector<long> tour{value["source"]}, best_tour;
    for (long v = 0; v < value["vertices"]; ++v)
        if (v != value["source"]) tour.push_back(v);
    tour.push_back(value["source"]);

    long best = NONE;
    do {
        long now = 0;
        for (size_t i = 0; i + 1 < tour.size() && now != NONE; ++i) {
            const auto& arc = times[{tour[i], tour[i + 1]}];
            long c = arc.empty() ? NONE : arc[std::min<size_t>(now, arc.size() - 1)];
            now = c == NONE ? NONE : now + c;
        }
        bool in_time = now != NONE && (value["horizon"] == NONE || now <= value["horizon"]);
        if (in_time && (best == NONE || now < best)) best = now, best_tour = tour;
    } while (std::next_permutation(tour.begin() + 1, tour.end() - 1));

    if (best == NONE) {
        std::cout << "{\"objective\": null}\n";
        return 0;
    }
    std::cout << "{\"objective\": " << best << ", \"tour\": [" << best_tour[0];
    for (size_t i = 1; i < best_tour.size(); ++i) std::cout << ", " << best_tour[i];
    std::cout << "]}\n";
}
