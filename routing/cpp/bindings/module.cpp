#include <nanobind/nanobind.h>

namespace tourwright::bindings {

void bind_assembly(nanobind::module_& module);
void bind_classic(nanobind::module_& module);
void bind_columns(nanobind::module_& module);
void bind_cuts(nanobind::module_& module);
void bind_fleet(nanobind::module_& module);
void bind_fleet_data(nanobind::module_& module);
void bind_held_karp(nanobind::module_& module);
void bind_instance(nanobind::module_& module);
void bind_lp(nanobind::module_& module);
void bind_precedence(nanobind::module_& module);
void bind_regions(nanobind::module_& module);
void bind_school(nanobind::module_& module);
void bind_search(nanobind::module_& module);
void bind_postman(nanobind::module_& module);
void bind_reductions(nanobind::module_& module);
void bind_structures(nanobind::module_& module);

}  // namespace tourwright::bindings

NB_MODULE(_core, module) {
    using namespace tourwright::bindings;
    module.doc() = "The hot loops of routing. Not a public interface.";
    bind_instance(module);
    bind_cuts(module);
    bind_lp(module);
    bind_precedence(module);
    bind_structures(module);
    bind_search(module);
    bind_postman(module);
    bind_classic(module);
    bind_held_karp(module);
    bind_assembly(module);
    bind_fleet_data(module);
    bind_fleet(module);
    bind_columns(module);
    bind_school(module);
    bind_reductions(module);
    bind_regions(module);
}
