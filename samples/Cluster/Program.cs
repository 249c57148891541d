// One rank of the job that scripts/distributed.fsx launches.
using System.CommandLine;
using RbfGen;
using RbfGen.Samples;

var name = new Option<string>("--case")
{
    Description = "The problem, or a fit of scattered data.",
    DefaultValueFactory = _ => "poisson",
}.AcceptOnlyFromAmong([.. Case.All.Keys, "fit"]);
var count = new Option<int>("--nodes") { Description = "About this many nodes.", DefaultValueFactory = _ => 20_000 };
var degree = new Option<int>("--degree") { Description = "The degree of the stencils.", DefaultValueFactory = _ => 2 };
var check = new Option<bool>("--check")
{
    Description = "Compares with the solution of one process, which uses no PETSc.",
};
var output = new Option<string?>("--out") { Description = "A .pvtu file for the last solution." };
var checkpoints = new Option<string?>("--checkpoints")
{
    Description = "A folder in which a run in time saves every step, and from which it resumes.",
};
var petsc = new Option<string>("--petsc")
{
    Description = "PETSc's own options, in quotes.",
    DefaultValueFactory = _ => "",
};
var command = new RootCommand("Solves a problem in a block with a cavity, across ranks.")
{
    name,
    count,
    degree,
    check,
    output,
    checkpoints,
    petsc,
};
command.SetAction(parsed =>
    Cluster.Run(
        cluster =>
            new Job(cluster, parsed.GetValue(count), parsed.GetValue(check)) is var job
            && Case.All.TryGetValue(parsed.GetValue(name)!, out Case? problem)
                ? job.Solve(
                    problem,
                    Method.RbfFd(parsed.GetValue(degree)),
                    parsed.GetValue(output),
                    parsed.GetValue(checkpoints)
                )
                : job.Fit(),
        Console.Error,
        parsed.GetValue(petsc)!.Split(' ', StringSplitOptions.RemoveEmptyEntries)
    )
);
ParseResult result = command.Parse(args);
result
    .Errors.ToList()
    .ForEach(error => Console.Error.WriteLine($"error: {error.Message} For the options, run it with -- --help."));
return result.Errors.Count > 0 ? 2 : result.Invoke(new() { EnableDefaultExceptionHandler = false });
