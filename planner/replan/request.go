package replan

import (
	"fmt"
	"math"
	"strings"
	"unicode"
	"unicode/utf8"

	"muster/planner/input"
)

// Request asks for changes to a running mission. They are applied in the order
// of the fields. With no change, it asks for a new plan from where the agents are.
type Request struct {
	ID string

	Unblock []string
	Block   []string // areas to leave and keep out of
	Relabel []Relabel
	Reward  []Reward

	RemoveRobots []string
	AddRobots    []NewRobot

	DropTasks []string
	SetTasks  []TaskChange

	// BestEffort accepts the best plan found even if it misses the tasks.
	BestEffort bool
}

// Relabel replaces all of an area's labels.
type Relabel struct {
	Area   string
	Labels []string
}

// Reward replaces an area's reward.
type Reward struct {
	Area   string
	Reward float64
}

// NewRobot is a robot that joins the mission in the area Start. It takes on the
// tasks that every robot has.
type NewRobot struct {
	Name, Start string
	Neighbors   []string
}

// TaskChange adds a task or, if there is one of that name, changes the fields
// that are not zero. A new formula is read from the step of the switch; any
// other change keeps the task's open obligations.
type TaskChange struct {
	Name        string
	Agents      []string // or the one word "all", the default for a new task
	Formula     string
	Probability float64
}

// Limits on one request, far above real use. They bound the time that the
// planner spends on it before it starts to plan.
const (
	maxEntries = 20_000 // names and list items together
	maxTasks   = 100
	maxFormula = 10_000 // bytes
	maxReward  = 1e12   // as in a mission file
)

// Check returns an error if the request is too large, or has a name or a number
// that no mission could have. It is quick whatever the request's size.
func (r *Request) Check() error {
	lists := [][]string{r.Block, r.Unblock, r.RemoveRobots, r.DropTasks}
	entries := len(r.Relabel) + len(r.Reward) + len(r.AddRobots) + len(r.SetTasks)
	switch {
	case len(r.ID) > input.MaxName:
		return fmt.Errorf("the id is longer than the limit of %d bytes", input.MaxName)
	case entries > maxEntries:
		return errTooManyEntries
	case len(r.SetTasks) > maxTasks:
		return fmt.Errorf("the request sets more than the limit of %d tasks", maxTasks)
	}
	for _, change := range r.Relabel {
		lists = append(lists, []string{change.Area}, change.Labels)
	}
	for _, change := range r.Reward {
		if !(math.Abs(change.Reward) <= maxReward) {
			return fmt.Errorf("the reward of %s must be a number from %g to %g", input.Quote(change.Area), -maxReward, maxReward)
		}
		lists = append(lists, []string{change.Area})
	}
	for _, robot := range r.AddRobots {
		lists = append(lists, []string{robot.Name, robot.Start}, robot.Neighbors)
	}
	for _, task := range r.SetTasks {
		if len(task.Formula) > maxFormula {
			return fmt.Errorf("a formula is longer than the limit of %d bytes", maxFormula)
		}
		if !(task.Probability >= 0 && task.Probability <= 1) {
			return fmt.Errorf("the probability of task %s must be from 0 to 1", input.Quote(task.Name))
		}
		lists = append(lists, []string{task.Name}, task.Agents)
	}
	return checkNames(lists)
}

var errTooManyEntries = fmt.Errorf("the request has more than the limit of %d entries", maxEntries)

func checkNames(lists [][]string) error {
	entries := 0
	for _, names := range lists {
		if entries += len(names); entries > maxEntries {
			return errTooManyEntries
		}
		for _, name := range names {
			switch {
			case len(name) > input.MaxName:
				return fmt.Errorf("the name %s is longer than the limit of %d bytes", input.Quote(name), input.MaxName)
			case strings.TrimSpace(name) == "":
				return fmt.Errorf("the name of an area, a label, a robot or a task is missing")
			case !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl):
				return fmt.Errorf("the name %s has a control character or is not UTF-8", input.Quote(name))
			}
		}
	}
	return nil
}
