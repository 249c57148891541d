using Microsoft.CodeAnalysis;
using RbfGen.Generators.Declarations;

namespace RbfGen.Generators;

/// <summary>
/// This class tells a project, once, that its kernels are compiled without optimisation. The JIT then inlines nothing,
/// and no attribute on the generated code can change that.
/// </summary>
internal static class OptimisationNotice
{
    private const string Message =
        "This project is built without optimisation, so its kernels run about ten times as slowly as they can. "
        + "Build with --configuration Release, or set <Optimize>true</Optimize>. "
        + "To debug in silence, add RBF012 to <NoWarn>";

    public static void Register(
        IncrementalGeneratorInitializationContext context,
        IncrementalValuesProvider<Place> kernels
    )
    {
        // The notice must not stop a build that takes warnings for errors.
        IncrementalValueProvider<(bool IsSlow, bool IsStrict)> build = context.CompilationProvider.Select(
            static (compilation, _) =>
                (
                    compilation.Options.OptimizationLevel == OptimizationLevel.Debug,
                    compilation.Options.GeneralDiagnosticOption == ReportDiagnostic.Error
                )
        );

        // A host other than MSBuild has no project in which to follow the advice.
        IncrementalValueProvider<bool> hasProject = context.AnalyzerConfigOptionsProvider.Select(
            static (options, _) => options.GlobalOptions.TryGetValue("build_property.ProjectDir", out string? _)
        );

        context.RegisterSourceOutput(kernels.Collect().Combine(build).Combine(hasProject), static (output, inputs) =>
        {
            var ((places, (isSlow, isStrict)), isProject) = inputs;
            if (isSlow && isProject && !places.IsEmpty)
            {
                DiagnosticSeverity severity = isStrict ? DiagnosticSeverity.Info : DiagnosticSeverity.Warning;
                output.ReportDiagnostic(
                    new Problem(Diagnostics.Unoptimised(severity), null, Message).ToDiagnostic(places[0])
                );
            }
        });
    }
}
