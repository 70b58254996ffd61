// Line and scatter plots as small SVG files.
#pragma once

#include <ostream>
#include <string>
#include <vector>

namespace kjit::plot {

struct Point {
    double x = 0;
    double y = 0;
};

enum class Style {
    Line,
    MarkedLine,
    Cloud, ///< Many small, pale dots.
};

struct Series {
    std::string label{}; ///< Not in the legend if empty.
    Style style = Style::Line;
    std::vector<Point> points{};
};

/// The axes fit the data. Points that are not finite, or not positive on a logarithmic axis, are left out.
struct Panel {
    std::string x_label{};
    std::string y_label{};
    bool log_y = false;
    std::vector<Series> series{};
};

/// Draws the panels one below the other.
void write_svg(std::ostream& out, const std::string& title, const std::vector<Panel>& panels);

} // namespace kjit::plot
