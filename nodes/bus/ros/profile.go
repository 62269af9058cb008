package ros

import (
	"errors"
	"os"
	"slices"

	"muster/launch/config"
)

// Where Fast DDS 2 and 3 look for a profile: variables, and files in the
// working directory.
var (
	profileVariables = []string{"FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE"}
	profileFiles     = []string{"DEFAULT_FASTRTPS_PROFILES.xml", "DEFAULT_FASTDDS_PROFILES.xml"}
)

// offerProfile points Fast DDS at [config.FastDDS], unless the user has a
// profile. It is read when the first node is made; call withdraw after that.
// Other middleware takes no notice.
func offerProfile() (withdraw func(), err error) {
	named := func(variable string) bool { return os.Getenv(variable) != "" }
	exists := func(path string) bool { _, err := os.Stat(path); return err == nil }
	if slices.ContainsFunc(profileVariables, named) || slices.ContainsFunc(profileFiles, exists) {
		return func() {}, nil
	}
	file, err := os.CreateTemp("", "muster-fastdds-*.xml")
	if err != nil {
		return func() {}, err
	}
	withdraw = func() {
		// What cannot be cleared away does no harm.
		_ = os.Remove(file.Name())
		for _, variable := range profileVariables {
			_ = os.Unsetenv(variable)
		}
	}
	_, err = file.Write(config.FastDDS)
	if err = errors.Join(err, file.Close()); err == nil {
		for _, variable := range profileVariables {
			err = errors.Join(err, os.Setenv(variable, file.Name()))
		}
	}
	return withdraw, err
}
