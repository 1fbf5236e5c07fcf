#include "coordinator/report/document/style.h"

#include <stddef.h>

const char *const style_rules[] = {
    /* The colours cN follow enum colour. Those of outcomes are from Okabe and Ito's palette. */
    (":root{color-scheme:light dark;--paper:#fff;--ink:#1b2028;--soft:#56606e;--rule:#dfe3e8;"
     "--panel:#f4f6f8;--main:#34495e;--blue:#0072b2;--ground:#d9dee4;--note:#fff5d9}"),
    ("@media screen and (prefers-color-scheme:dark){:root{--paper:#14171c;--ink:#e6e9ee;"
     "--soft:#a3adba;--rule:#2e343d;--panel:#1e232b;--main:#8fa5bd;--blue:#3d9be0;"
     "--ground:#3b434e;--note:#382f14}}"),
    ".c0{color:var(--main)}.c1{color:#e69f00}.c2{color:#8b95a1}.c3{color:var(--ground)}",
    ".c4{color:#009e73}.c5{color:#56b4e9}.c6{color:#d55e00}.c7{color:#cc79a7}",
    ".c8{color:#e3c51c}.c9{color:var(--blue)}",
    /* Text */
    "*{box-sizing:border-box;print-color-adjust:exact;-webkit-print-color-adjust:exact}",
    ("body{margin:0 auto;padding:8px 18px 48px;max-width:960px;background:var(--paper);"
     "color:var(--ink);font:15px/1.5 system-ui,sans-serif;overflow-wrap:anywhere}"),
    "h1{font-size:28px;line-height:1.2;margin:40px 0 16px}",
    "h2{font-size:20px;margin:40px 0 8px;padding-top:16px;border-top:1px solid var(--rule)}",
    "h3{font-size:16px;margin:24px 0 6px}h1,h2,h3{break-after:avoid}",
    ".answer,.warning{padding:14px 18px;border-left:4px solid;border-radius:4px}",
    ".answer{font-size:19px;background:var(--panel);border-color:var(--blue)}",
    ".warning{background:var(--note);border-color:#e69f00}",
    /* Tables */
    ".table{overflow-x:auto;margin:10px 0}",
    ("table{border-collapse:collapse;font-size:14px;"
     "font-variant-numeric:tabular-nums}"),
    "th,td{padding:6px 8px;text-align:left;vertical-align:top}tbody{break-inside:avoid}",
    "th{color:var(--soft);font-weight:600;overflow-wrap:normal}",
    "td{border-top:1px solid var(--rule);white-space:pre-wrap;min-width:5.5em}",
    ".number{text-align:right}td.number{white-space:nowrap;min-width:0}",
    "table:has(code){width:100%}th+th,td+td{padding-left:24px}",
    "td.command{border:0;padding-top:0}",
    "p code,h2 code,h3 code{display:inline;padding:0 3px;font-size:.9em}",
    "p code{display:inline-block}.whole{white-space:nowrap}",
    ("code{display:block;padding:4px 8px;border-radius:4px;background:var(--panel);"
     "color:var(--soft);font:12px/1.5 ui-monospace,monospace;white-space:pre-wrap;"
     "user-select:all}"),
    "dl{display:grid;grid-template-columns:fit-content(40%) 1fr;gap:4px 20px;font-size:14px}",
    "dt{color:var(--soft)}dd{margin:0}",
    /* Charts */
    "figure{margin:10px 0 20px;break-inside:avoid}",
    "figcaption{color:var(--soft);font-size:13px;margin-top:6px}",
    "svg{display:block;overflow:visible}div>svg{width:100%}",
    "text{font-size:12px;fill:var(--soft)}.middle{text-anchor:middle}.end{text-anchor:end}",
    ".left{text-anchor:end;transform:translateX(-7px)}.top{transform:translateX(-50px)}",
    ".name{fill:var(--ink);stroke:var(--paper);stroke-width:3;paint-order:stroke}",
    "rect,circle,.band{fill:currentColor}.band{opacity:.18}",
    ".grid{stroke:var(--rule)}.whisker{stroke:var(--ink);stroke-width:1.5}",
    ".reference{stroke:var(--soft)}.reference,.dashed{stroke-dasharray:5 4}",
    ".line,.tiles{fill:none;stroke:currentColor}.tiles{shape-rendering:crispEdges}",
    ".line{stroke-width:2;vector-effect:non-scaling-stroke}",
    ".legend{display:flex;flex-wrap:wrap;gap:0 16px;font-size:13px}",
    (".legend i{display:inline-block;width:12px;height:12px;margin:0 6px -1px 0;"
     "background:currentColor}"),
    ".legend .dashed{background:none;border:2px dashed}",
    ".plot{padding:30px 18px 40px 54px}.map{padding:8px 14px 40px}",
    ".map .left{font:11px ui-monospace,monospace}",
    (".bars{display:grid;grid-template-columns:fit-content(30%) 1fr minmax(19em,max-content);"
     "gap:0 14px;align-items:center;font-size:14px;font-variant-numeric:tabular-nums}"),
    ".bars b{font-weight:600}small{color:var(--soft);font-weight:400}.ruler{grid-column:2}",
    ("@media (max-width:600px){h1{font-size:23px;margin-top:20px}.answer{font-size:16px}"
     "table{font-size:11.5px}th,td,th+th,td+td{padding:5px 3px}code{font-size:10.5px}"
     ".bars{grid-template-columns:fit-content(40%) 1fr;padding-right:14px}"
     ".bars b{grid-column:2;font-size:13px;margin:-2px 0 8px}}"),
    "@media print{body{max-width:none;padding:0}.table{overflow:visible}}",
    NULL,
};
