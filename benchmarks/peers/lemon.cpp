// A min-cost perfect matching with LEMON.
//
// Usage: lemon NODES < edges
// Input: three int64 for each edge: its two nodes and its cost.
// Output: the seconds spent building the graph and solving, then the number of each matched edge.
// No edges follow if the graph has no perfect matching.

#include <lemon/matching.h>
#include <lemon/smart_graph.h>

#include <chrono>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <vector>

using Graph = lemon::SmartGraph;
using Weights = Graph::EdgeMap<std::int64_t>;
using Clock = std::chrono::steady_clock;

struct Edge {
    std::int64_t a, b, cost;
};

int main(int argc, char** argv) {
    if (argc != 2) return 2;
    const int nodes = std::atoi(argv[1]);
    std::vector<Edge> edges;
    for (Edge edge; std::fread(&edge, sizeof edge, 1, stdin) == 1;) edges.push_back(edge);

    const auto start = Clock::now();
    Graph graph;
    graph.reserveNode(nodes);
    graph.reserveEdge(edges.size());
    for (int node = 0; node < nodes; ++node) graph.addNode();
    for (const Edge& edge : edges) graph.addEdge(graph.nodeFromId(edge.a), graph.nodeFromId(edge.b));
    Weights weights(graph);
    for (std::size_t id = 0; id < edges.size(); ++id) weights[graph.edgeFromId(id)] = -edges[id].cost;
    lemon::MaxWeightedPerfectMatching<Graph, Weights> solver(graph, weights);
    const bool perfect = solver.run();
    std::printf("%.9f\n", std::chrono::duration<double>(Clock::now() - start).count());

    for (Graph::EdgeIt edge(graph); perfect && edge != lemon::INVALID; ++edge) {
        if (solver.matching(edge)) std::printf("%d\n", graph.id(edge));
    }
}
