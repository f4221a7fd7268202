// Where the passes stand in LLVM's pipeline. Loops are speculated after inlining and
// simplification, when there are few accesses left to check, and before vectorisation, which the
// clones then get.
#include "Speculate.h"
#include "clones/Library.h"
#include "loop/Markers.h"

#include "llvm/Analysis/GlobalsModRef.h"
#include "llvm/Passes/PassBuilder.h"
#if __has_include("llvm/Plugins/PassPlugin.h")
#include "llvm/Plugins/PassPlugin.h"
#else
#include "llvm/Passes/PassPlugin.h"
#endif

namespace specloop {
namespace {

FunctionAnalysisManager &functionAnalyses(Module &M, ModuleAnalysisManager &Analyses) {
    return Analyses.getResult<FunctionAnalysisManagerModuleProxy>(M).getManager();
}

struct ProtectPass : PassInfoMixin<ProtectPass> {
    static PreservedAnalyses run(Module &M, ModuleAnalysisManager &Analyses) {
        bool Changed = prepareLibrary(M);
        Changed |= protectMarkers(M, functionAnalyses(M, Analyses));
        return Changed ? PreservedAnalyses::none() : PreservedAnalyses::all();
    }
    static bool isRequired() { return true; }
};

struct SpeculatePass : PassInfoMixin<SpeculatePass> {
    explicit SpeculatePass(bool Optimises) : Optimises(Optimises) {}

    PreservedAnalyses run(Module &M, ModuleAnalysisManager &Analyses) const {
        // Bitcode may come through again, as with -save-temps.
        constexpr StringLiteral Done = "specloop.done";
        if (M.getNamedMetadata(Done))
            return PreservedAnalyses::all();
        M.getOrInsertNamedMetadata(Done)->addOperand(MDNode::get(M.getContext(), {}));
        speculateModule(M, functionAnalyses(M, Analyses), Optimises);
        // It outlives any change unless told, and the clones take the addresses of globals.
        PreservedAnalyses Kept = PreservedAnalyses::none();
        Kept.abandon<GlobalsAA>();
        return Kept;
    }
    static bool isRequired() { return true; }

    bool Optimises;
};

void registerCallbacks(PassBuilder &Builder) {
    Builder.registerPipelineStartEPCallback(
        [](ModulePassManager &Passes, OptimizationLevel) { Passes.addPass(ProtectPass()); });
    Builder.registerOptimizerEarlyEPCallback(
        [](ModulePassManager &Passes, OptimizationLevel Level, auto...) {
            Passes.addPass(SpeculatePass(Level != OptimizationLevel::O0));
            if (Level != OptimizationLevel::O0)
                Passes.addPass(RequireAnalysisPass<GlobalsAA, Module>());
        });
    Builder.registerPipelineParsingCallback(
        [](StringRef Name, ModulePassManager &Passes, ArrayRef<PassBuilder::PipelineElement>) {
            if (Name != "specloop")
                return false;
            Passes.addPass(ProtectPass());
            Passes.addPass(SpeculatePass(false));
            return true;
        });
}

} // namespace
} // namespace specloop

extern "C" __attribute__((visibility("default"))) llvm::PassPluginLibraryInfo
llvmGetPassPluginInfo() {
    return {LLVM_PLUGIN_API_VERSION, "specloop", SPECLOOP_VERSION, specloop::registerCallbacks};
}
