#include "tools/dump/sparsity_svg.h"

#include <algorithm>
#include <sstream>

namespace kjit::dump {
namespace {

constexpr double plot_size = 720;
constexpr double largest_cell = 24;
constexpr double smallest_labelled_cell = 6;
constexpr double left = 110;
constexpr double top = 150;
constexpr double gap = 14;
constexpr double factor_width = 10;

std::string escaped(const std::string& text) {
    std::string out;
    for (const char c : text) {
        out += c == '&' ? "&amp;" : c == '<' ? "&lt;" : c == '>' ? "&gt;" : std::string(1, c);
    }
    return out;
}

/// One upright stroke for each run of entries in a column.
void draw_entries(std::ostream& out, const Sparsity& pattern, double cell) {
    out << "<path transform=\"translate(" << left + cell / 2 << ' ' << top << ") scale(" << cell
        << ")\" stroke=\"#1f4e79\" fill=\"none\" d=\"";
    for (std::size_t j = 0; j < pattern.columns; ++j) {
        const std::int32_t end = pattern.column_starts[j + 1];
        for (std::int32_t first = pattern.column_starts[j], next = first; first < end; first = next) {
            while (next < end && pattern.row_indices[next] - pattern.row_indices[first] == next - first) {
                ++next;
            }
            out << 'M' << j << ' ' << pattern.row_indices[first] << 'v' << next - first;
        }
        out << '\n';
    }
    out << "\"/>\n";
}

void draw_labels(std::ostream& out, const Sparsity& pattern, const std::vector<std::string>& names, double cell) {
    out << "<g font-size=\"" << std::min(12.0, cell) << "\">\n";
    for (std::size_t j = 0; j < pattern.columns; ++j) {
        out << "<text transform=\"translate(" << left + (j + 0.8) * cell << ' ' << top - 4 << ") rotate(-90)\">"
            << escaped(names[j]) << "</text>\n";
    }
    for (std::size_t i = 0; i < pattern.rows; ++i) {
        out << "<text text-anchor=\"end\" x=\"" << left - 4 << "\" y=\"" << top + (i + 0.8) * cell << "\">"
            << escaped(names[i + pattern.columns - pattern.rows]) << "</text>\n";
    }
    out << "</g>\n";
}

} // namespace

std::string sparsity_svg(const Sparsity& pattern, const std::vector<std::string>& column_names) {
    const double cell = std::min(largest_cell, plot_size / pattern.columns);
    const double width = cell * pattern.columns;
    const double height = cell * pattern.rows;
    const double factors = factor_width * pattern.rank;
    std::ostringstream out;
    const auto box = [&](double x, double y, double w, double h, const char* fill) {
        out << "<rect x=\"" << x << "\" y=\"" << y << "\" width=\"" << w << "\" height=\"" << h << "\" fill=\"" << fill
            << "\"/>\n";
    };
    const double page_width = std::max(640.0, left + width + 2 * gap + factors);
    const double page_height = top + height + 2 * gap + factors;
    out << "<svg xmlns=\"http://www.w3.org/2000/svg\" font-family=\"sans-serif\" width=\"" << page_width
        << "\" height=\"" << page_height << "\">\n";
    box(0, 0, page_width, page_height, "white");
    const std::size_t entries = pattern.row_indices.size();
    out.precision(3);
    out << "<text x=\"10\" y=\"22\" font-size=\"14\">J = A + U V\u1d40. A (blue) holds " << entries << " of "
        << pattern.rows << " \u00d7 " << pattern.columns << " entries ("
        << 100.0 * entries / (pattern.rows * pattern.columns) << " %); U and V (orange) have rank " << pattern.rank
        << ".</text>\n";
    out.precision(6);
    box(left, top, width, height, "#eef2f6");
    box(left + width + gap, top, factors, height, "#d9822b");
    box(left, top + height + gap, width, factors, "#d9822b");
    draw_entries(out, pattern, cell);
    if (cell >= smallest_labelled_cell) {
        draw_labels(out, pattern, column_names, cell);
    }
    out << "</svg>\n";
    return out.str();
}

} // namespace kjit::dump
